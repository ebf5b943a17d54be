/** The card's styles. Every colour comes from the theme, and the layout follows the card's own width. */

export const STYLES = /* css */ `
  :host { display: block; container-type: inline-size; }
  * { box-sizing: border-box; }
  [hidden], .notices:empty, .actions:empty, .facts:empty, .hint:empty { display: none !important; }
  ha-card {
    --surface: var(--ha-card-background, var(--card-background-color));
    --wash: color-mix(in srgb, var(--primary-text-color) 5%, transparent);
    display: flex; flex-direction: column; gap: 20px; padding: 16px; height: 100%; isolation: isolate;
    color: var(--primary-text-color); font-variant-numeric: tabular-nums; line-height: 1.4;
    /* All of its languages run this way, and any other gets English. */
    direction: ltr;
  }
  h1, h2, p, ul { margin: 0; padding: 0; }
  h1 { font-size: 24px; font-weight: 400; overflow-wrap: anywhere; }
  h2 { font-size: 16px; font-weight: 500; overflow-wrap: anywhere; }
  b, .name { font-weight: 500; color: var(--primary-text-color); }
  .name { overflow-wrap: anywhere; }
  header { display: flex; align-items: center; justify-content: space-between; gap: 8px; margin-bottom: 10px; }
  button { padding: 0; border: 0; background: none; color: inherit; font: inherit; text-align: start; cursor: pointer; }
  :focus-visible { outline: 2px solid var(--primary-color); outline-offset: 2px; }
  .quiet, .hint, .facts { color: var(--secondary-text-color); font-size: 13px; }

  .chip {
    --tone: var(--secondary-text-color);
    padding: 1px 8px; border-radius: 10px; font-size: 12px; white-space: nowrap;
    background: color-mix(in srgb, var(--tone) 16%, transparent);
    color: color-mix(in srgb, var(--tone) 45%, var(--primary-text-color));
  }
  .chip.good, :is(.running, .starting) .status { --tone: var(--success-color); }
  .chip.warning, :is(.shed, .overridden) .status { --tone: var(--warning-color); }
  .did_not_start .status { --tone: var(--error-color); }
  .action {
    display: inline-flex; align-items: center; min-height: 36px; padding: 0 14px; border-radius: 18px;
    font-weight: 500; white-space: nowrap; text-decoration: none;
    color: color-mix(in srgb, var(--primary-color) 65%, var(--primary-text-color));
    background: color-mix(in srgb, var(--primary-color) 12%, transparent);
  }
  .action:hover { background: color-mix(in srgb, var(--primary-color) 22%, transparent); }

  .notices { display: grid; gap: 8px; }
  .notice {
    --tone: var(--info-color);
    display: flex; flex-wrap: wrap; align-items: center; gap: 8px 12px; padding: 12px; border-radius: 10px;
    background: color-mix(in srgb, var(--tone) 12%, transparent);
  }
  .notice.warning { --tone: var(--warning-color); }
  .notice.error { --tone: var(--error-color); }
  .notice p { flex: 1 1 200px; }
  .notice ha-icon { display: flex; color: var(--tone); }
  .notice .action { margin-inline-start: auto; }
  @media (prefers-reduced-motion: no-preference) { .busy ha-icon { animation: spin 1s linear infinite; } }
  @keyframes spin { to { rotate: 1turn; } }

  .tiles { display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); gap: 8px; }
  .tile {
    display: grid; grid-row: span 3; grid-template-rows: subgrid; gap: 0; align-items: start; padding: 10px 12px;
    border-radius: 10px; background: var(--wash);
  }
  .tile small { font-size: 12px; font-weight: 400; }
  .tile b { font-size: clamp(16px, 4.6cqi, 24px); }
  .market .tiles { grid-template-rows: repeat(4, auto); grid-auto-flow: column; }
  .market .tile { grid-row: span 2; }
  .market .tile b { font-size: 16px; }
  .tile .quiet { hyphens: auto; overflow-wrap: anywhere; }

  ul { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 440px), 1fr)); gap: 8px; }
  .device {
    display: grid; grid-template-columns: auto minmax(0, 1fr) auto; align-content: start; gap: 8px 0; padding: 12px;
    border: 1px solid var(--divider-color); border-radius: 10px;
  }
  .badge {
    display: grid; place-items: center; width: 40px; height: 40px; margin-inline-end: 12px; border-radius: 50%;
    color: var(--device); background: color-mix(in srgb, var(--device) 16%, transparent);
  }
  .badge ha-icon { display: flex; }
  .running .badge { color: var(--surface); background: var(--device); }
  .about { display: grid; gap: 2px; align-content: start; }
  .heading { display: flex; flex-wrap: wrap; align-items: center; gap: 2px 8px; }
  .facts { display: flex; flex-wrap: wrap; gap: 0 16px; }
  button.finish b { text-decoration: underline dotted; text-underline-offset: 3px; }
  .actions, .question { grid-column: 2 / -1; display: flex; flex-wrap: wrap; gap: 6px 8px; }
  .question p {
    width: 100%; padding: 8px 12px; border-radius: 8px; overflow-wrap: anywhere;
    background: color-mix(in srgb, var(--warning-color) 14%, transparent);
  }

  @container (width < 560px) {
    ha-card { padding: 12px; gap: 16px; }
    .summary { grid-template-columns: repeat(3, auto); }
    .tile { padding: 8px 10px; }
    .tile .quiet { font-size: 12px; }
  }
  @container (width >= 560px) {
    .device > .actions { grid-column: 3; flex-direction: column; margin-inline-start: 12px; }
    .device > .actions .action { justify-content: center; min-height: 32px; }
  }
  @container (width >= 900px) { .market .tiles { grid-template: auto auto / repeat(6, minmax(0, 1fr)); } }
  @media (forced-colors: active) { .action, .tile { border: 1px solid; } }
`;
