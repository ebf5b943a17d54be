"""Being a good guest in the current Home Assistant. `benchmarks.host` has the larger home, and the plain timing."""

import asyncio

from benchmarks.live.home import MOST_SLIP_SECONDS, busy_home


async def test_the_event_loop_keeps_its_beat_and_a_damaged_file_stops_nothing(tmp_path):
    async def live():
        await home.install()
        await home.furnish("exact", 2)
        await home.hold_round()
        await home.choose("exact", 2)

    async with busy_home(tmp_path, 8140) as home:
        await home.record_history()
        measured = await home.measure(live())
        assert (measured.beats > 10, "scipy" in measured.packages) == (True, True)
        assert measured.own_slip < MOST_SLIP_SECONDS
        assert home.complaints() == []

        await home.client.act("switch.turn_on", entity_id="switch.peakless_observe_only")
        async with home.disabled():
            await asyncio.to_thread(home.file.write_bytes, b"\0" * 100)
        issues = (await home.client.command("repairs/list_issues"))["issues"]
        assert "file_damaged" in [each["translation_key"] for each in issues]
        assert (await home.client.state("switch.peakless_observe_only"))["state"] == "on"
