"""Writes the manual's two pages of brands from the profiles: `python -m tests.profiles.brand_pages`."""

from pathlib import Path

from custom_components.peakless.profiles import PROFILES

DOCS = Path(__file__).parents[2] / "docs"
SIMULATED = ("fronius", "goodwe", "solaredge_modbus", "victron_gx", "home_connect")
"""The profiles that a test runs through the real integration, over simulated hardware or a simulated cloud."""
MODE_NAMES = {"no_discharge": "hold", "charge": "charge", "no_charge": "no charging", "discharge": "discharge"}
NOTICE = "<!-- Written from the profiles by `python -m tests.profiles.brand_pages`. -->"
GUIDE = f"""# Supported brands

{NOTICE}

Peakless finds these by itself, once their integration is set up. For any other brand you can
[give your own actions](battery.md). The name of a brand leads to what to set first, and what to expect.

**None has been tried on hardware.** So [test your battery](testing-a-battery.md), and tell us the result. The last
column says how far each has been tried:

- **Simulated**: its real integration was run, over simulated hardware.
- **Names**: the tests check that Home Assistant has its entities, options and actions, and run it on a stand-in.
- **Read**: it was written from the integration's source, and run only on a stand-in.

| Brand | Integration | Peakless can | If Home Assistant crashes | Tried |
| --- | --- | --- | --- | --- |
"""
REFERENCE = f"""# Brands

{NOTICE}

A [supported brand](../guide/brands.md) has a profile, from which the [modes](battery.md#modes) are built at each
load. A mode whose entity or option your model lacks is left out. Before Peakless changes a setting of yours it notes
what that was, and puts it back afterwards. Turn off any other controller or schedule for the device.
"""


def abilities(profile):
    able = []
    if battery := profile.battery:
        able += [name for mode, name in MODE_NAMES.items() if mode in battery.modes]
        if battery.sets_power:
            able.append("set the power")
    if profile.solar and (profile.solar.limit or profile.solar.limit_number):
        able.append("curtail")
    if profile.appliance:
        able.append("start the programme")
    return ", ".join(able).capitalize()


def integration(profile):
    if repository := profile.source.repository:
        return f"[{repository}](https://github.com/{repository})"
    return f"`{profile.integration[0]}`" + (f", from {profile.since}" if profile.since else "")


def tried(key, profile):
    if key in SIMULATED:
        return "Simulated"
    return "Read" if profile.source.repository else "Names"


def row(key, profile):
    anchor = "".join(each for each in profile.name.lower() if each.isalnum() or each in " -").replace(" ", "-")
    crash = profile.battery.after_crash if profile.battery else "It waits for you to start it"
    link = f"[{profile.name}](../reference/brands.md#{anchor})"
    return f"| {link} | {integration(profile)} | {abilities(profile)} | {crash} | {tried(key, profile)} |\n"


def section(profile):
    source = profile.source
    facts = [f"Written from {source.repository or 'Home Assistant'} {source.version}."]
    if profile.enable_control:
        facts.append(f"If its controls are missing: {profile.enable_control}")
    of_panels = profile.solar.caveats if profile.solar else ()
    notes = "".join(f"- {note}\n" for note in (*profile.prepare, *profile.caveats, *of_panels))
    return f"\n## {profile.name}\n\n{' '.join(facts)}\n" + (f"\n{notes}" if notes else "")


def pages():
    ordered = sorted(PROFILES.items(), key=lambda item: (item[1].battery is None, item[1].name.casefold()))
    return {
        DOCS / "guide/brands.md": GUIDE + "".join(row(*each) for each in ordered),
        DOCS / "reference/brands.md": REFERENCE + "".join(section(profile) for _, profile in ordered),
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text)
