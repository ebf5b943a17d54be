import asyncio
import inspect


async def until(condition, seconds=120):
    """Return the first true value of a function. The limit only ends a test that hangs."""
    async with asyncio.timeout(seconds):
        while True:
            value = condition()
            if value := await value if inspect.isawaitable(value) else value:
                return value
            await asyncio.sleep(0.25)
