/** The timeline's styles. */

export const TIMELINE_STYLES = /* css */ `
  .ranges { display: flex; padding: 2px; border-radius: 18px; background: var(--wash); font-size: 13px; }
  .ranges button { padding: 6px 12px; border-radius: 16px; color: var(--secondary-text-color); white-space: nowrap; }
  .ranges [aria-pressed=true] {
    color: var(--primary-text-color); background: color-mix(in srgb, var(--primary-color) 20%, transparent);
  }

  .plot { position: relative; margin-left: 30px; padding: 20px 0 24px; font-size: 12px; }
  .tick, .now, .cursor { position: absolute; top: 20px; bottom: 20px; pointer-events: none; }
  .tick { border-left: 1px solid var(--wash); color: var(--secondary-text-color); }
  .tick.midnight { border-color: var(--divider-color); font-weight: 500; color: var(--primary-text-color); }
  .tick span { position: absolute; top: 100%; translate: -50% 3px; white-space: nowrap; }
  .now { top: 16px; border-left: 1.5px solid var(--primary-text-color); opacity: 0.75; }
  .now span { position: absolute; bottom: 100%; translate: -50%; font-weight: 500; }
  .cursor {
    top: 0; bottom: 0; left: calc(var(--x) * 1%); z-index: 2; border-left: 1px dashed var(--secondary-text-color);
  }
  .cursor span {
    position: absolute; bottom: 100%; translate: calc(var(--x) * -1%); padding: 1px 8px; border-radius: 10px;
    white-space: nowrap; color: var(--surface); background: var(--primary-text-color);
  }

  .charts { position: relative; margin-bottom: 2px; border-radius: 2px; touch-action: pan-y; user-select: none; }
  .chart { padding-bottom: 12px; }
  .legend, .lane-name { position: relative; z-index: 1; width: fit-content; max-width: 100%; }
  .legend { display: flex; flex-wrap: wrap; margin-bottom: 8px; color: var(--secondary-text-color); }
  .key, .planned-for, .lane-name { padding-right: 12px; white-space: nowrap; background: var(--surface); }
  .key::before {
    content: ""; display: inline-block; box-sizing: border-box; width: 10px; height: 10px; margin-right: 5px;
    border-radius: 3px; vertical-align: -1px; background: var(--series);
  }
  .key.estimate::before { border: 1.5px dashed var(--series); background: none; }
  .key:is(.grid, .limit, .threshold)::before {
    height: 0; border-radius: 0; border-top: 2px solid var(--series); vertical-align: 3px; background: none;
  }
  .key:is(.limit, .threshold)::before { border-top-style: dashed; }
  .key.bracket::before { width: 5px; height: 12px; border: 2px solid; border-left: 0; border-radius: 0; }
  .canvas { position: relative; height: clamp(64px, 8cqi, 88px); }
  .power .canvas { height: clamp(84px, 11cqi, 120px); }
  .battery .canvas { height: clamp(36px, 4cqi, 48px); }
  svg { display: block; width: 100%; height: 100%; overflow: visible; }
  .mark {
    position: absolute; right: calc(100% + 6px); translate: 0 -50%; font-size: 11px; color: var(--secondary-text-color);
  }
  .price, .estimate { --series: var(--primary-color); }
  .sun { --series: var(--energy-solar-color, var(--amber-color)); }
  .house { --series: color-mix(in srgb, var(--purple-color) 80%, var(--primary-text-color)); }
  .grid { --series: var(--secondary-text-color); }
  .limit { --series: var(--error-color); }
  .threshold { --series: var(--teal-color); }
  .level { --series: var(--green-color); }
  .area { fill: var(--series); opacity: 0.22; }
  .area.estimate { opacity: 0.07; }
  .area:is(.grid, .threshold) { display: none; }
  .line {
    fill: none; stroke: var(--series); stroke-width: 1.5; stroke-linejoin: round; vector-effect: non-scaling-stroke;
  }
  .line.grid { stroke-width: 1; }
  .line:is(.estimate, .limit, .threshold) { stroke-dasharray: 4 3; stroke-width: 1.2; }

  .lane { position: relative; padding-bottom: 5px; }
  .lane.has-runs { cursor: pointer; }
  .lane-name { overflow: hidden; text-overflow: ellipsis; color: var(--secondary-text-color); }
  .track { position: relative; height: 18px; border-radius: 4px; background: var(--wash); }
  .run {
    position: absolute; top: 0; height: 100%; min-width: 4px; container-type: inline-size;
    border-radius: 4px; background: var(--device); font-size: 11px; text-align: center; white-space: nowrap;
  }
  .run span { display: block; overflow: hidden; padding: 0 4px; text-overflow: ellipsis; color: black; }
  .run:is(.discharge, .no_charge) { --device: var(--orange-color); }
  .run:is(.no_discharge, .no_charge, .gauged) {
    background: color-mix(in srgb, var(--device) 25%, var(--surface)); box-shadow: inset 0 0 0 1px var(--device);
    span { color: inherit; }
  }
  .run.gauged { --fill: linear-gradient(to top, var(--device) max(2px, var(--share) * 100%), transparent 0); }
  .run.estimated {
    --gap: color-mix(in srgb, var(--surface) 50%, transparent);
    --hatching: repeating-linear-gradient(135deg, transparent 0 3px, var(--gap) 3px 5px);
  }
  .track .run { background-image: var(--hatching, none), var(--fill, none); }
  .track .run[aria-pressed=true] {
    z-index: 1; box-shadow: 0 0 0 2px var(--surface), 0 0 0 4px var(--primary-text-color);
  }
  .run:focus-visible { outline-offset: 4px; }
  .deadline {
    position: absolute; top: -2px; bottom: -2px; width: 5px; translate: -100%; pointer-events: none;
    border: 2px solid var(--secondary-text-color); border-left: 0;
  }
  @container (width < 48px) { .run span { display: none; } }

  .hint { display: flex; justify-content: space-between; gap: 12px; margin-top: 4px; font-size: 12px; }
  .hint .key { padding: 0; }
  .details {
    display: flex; align-items: start; justify-content: space-between; gap: 8px; margin-top: 4px;
    padding: 10px 4px 10px 12px; border-radius: 10px; border-inline-start: 4px solid var(--device);
    background: color-mix(in srgb, var(--device) 10%, transparent);
  }
  .close { --mdc-icon-size: 20px; display: flex; padding: 8px; border-radius: 50%; }

  @container (width < 560px) { .tick.minor { display: none; } }
  @container (width >= 720px) {
    .plot { margin-left: 104px; }
    .lane { padding: 3px 0; }
    .track { height: 20px; }
    .lane-name {
      position: absolute; top: 4px; right: 100%; width: 104px; padding-right: 8px; text-align: right;
      color: var(--primary-text-color);
    }
  }
  @media (forced-colors: active) { .run, .key::before { forced-color-adjust: none; } }
`;
