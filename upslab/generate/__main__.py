"""`scripts/generate`: brings the generated files up to date."""

from pathlib import Path

from .reference import reference_files
from .translations import translation_files

ROOT = Path(__file__).parents[2]


def generated_files() -> dict[Path, str]:
    """What each generated file should hold."""
    return {**translation_files(ROOT), **reference_files(ROOT)}


if __name__ == "__main__":
    for path, content in generated_files().items():
        if not path.exists() or path.read_text(encoding="utf-8") != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content, encoding="utf-8")
            print(f"wrote {path.relative_to(ROOT)}")
