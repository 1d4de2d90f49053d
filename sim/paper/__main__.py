import importlib
import sys

from ..report import fill, table

SCRIPTS = (
    "counter figure2 convergence figure5 compound goldbug pi order robustness certificates figure6 sandpiles "
    "period rounds blob"
).split()


def main(names: list[str]) -> int:
    if unknown := set(names) - set(SCRIPTS):
        sys.exit(f"there is no script {min(unknown)!r}; they are: {' '.join(SCRIPTS)}")
    rows = []
    for name in names or SCRIPTS:
        for claim in importlib.import_module(f".{name}", __package__).claims():
            print(f"{name}: {'holds' if claim.holds else 'FAILS'}: {claim.says}: {claim.measured}", flush=True)
            rows.append([*claim[:4], f"[{name}](../sim/paper/{name}.py)", "yes" if claim.holds else "**no**"])
    if not names:
        fill("paper.md", "claims", table(["section", "the paper says", "measured", "on", "script", "holds"], rows))
    return int(any(row[-1] != "yes" for row in rows))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
