"""Builds the zip that HACS installs. Run it with `scripts/package`; it needs only the standard library."""

import argparse
import json
import zipfile
from collections.abc import Iterator
from pathlib import Path

CHECKOUT = Path(__file__).parent.parent
INTEGRATION = CHECKOUT / "custom_components" / "peakless"
SHIPPED = {".py", ".json", ".yaml", ".typed", ".png", ".js"}


def build_zip(target: Path, repository: str | None = None) -> Path:
    """Write the integration with a real copy of the solver. `repository`, as owner/name, fills in the manifest."""
    manifest = json.loads((INTEGRATION / "manifest.json").read_text(encoding="utf-8"))
    if repository is not None:
        manifest |= {
            "codeowners": [f"@{repository.partition('/')[0]}"],
            "documentation": f"https://github.com/{repository}",
            "issue_tracker": f"https://github.com/{repository}/issues",
        }
    contents = {name: path.read_bytes() for name, path in _files()}
    contents["manifest.json"] = (json.dumps(manifest, indent=2) + "\n").encode()

    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in sorted(contents.items()):
            # With no dates in it, the same source gives the same zip.
            info = zipfile.ZipInfo(name)
            info.external_attr = 0o644 << 16
            archive.writestr(info, data, zipfile.ZIP_DEFLATED)
    return target


def _files() -> Iterator[tuple[str, Path]]:
    yield "LICENSE", CHECKOUT / "LICENSE"
    # The solver is taken from its own folder, so that this works in a checkout that has lost the link.
    for root, folder in ((INTEGRATION, INTEGRATION), (CHECKOUT, CHECKOUT / "solver_core")):
        for path in folder.rglob("*"):
            if path.suffix in SHIPPED and path.is_file():
                yield path.relative_to(root).as_posix(), path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/package", description="Build the zip that HACS installs.")
    parser.add_argument("--repository", metavar="OWNER/NAME", help="the GitHub repository to name in the manifest")
    parser.add_argument("--output", type=Path, default=CHECKOUT / "dist" / "peakless.zip", help="where to write it")
    arguments = parser.parse_args()
    print(build_zip(arguments.output, arguments.repository))  # noqa: T201
