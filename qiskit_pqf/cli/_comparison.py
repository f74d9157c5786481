"""The rows of ``estimate --compare``."""

from typing import Any

from qiskit_pqf._tables import text_table
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.config._options import parse_options
from qiskit_pqf.compiler.report._report import Report, format_bound, format_mean, is_upper_bound


def compared_options(given: dict[str, Any]) -> list[dict[str, Any]]:
    """Return each row's options: unitary, PQF and mixed PQF, then the last two with a workspace."""
    options = parse_options(given)
    plain = {"rounds": options.rounds or parse_options({}).rounds, "mixing": False, "seed": None}
    mixed = {"rounds": plain["rounds"], "mixing": True}
    rows = [row | {"workspace": 0} for row in (plain | {"rounds": 0}, plain, mixed)]
    if options.workspace:
        rows += [row | {"workspace": options.workspace} for row in (plain, mixed)]
    bases = [given["basis"]] if "basis" in given else list(BASES)
    return [{"basis": basis, **row} for basis in bases for row in rows]


def protocol_name(report: Report) -> str:
    """Return what tables and legends call the protocol of `report`."""
    return ("mixed " if report.mixing else "") + ("PQF" if report.rounds else "unitary")


def comparison_table(rows: list[dict[str, Any]], reports: list[Report]) -> str:
    """Return the table of `reports`, which were made with the options `rows`."""
    count = "Mean count at most" if any(map(is_upper_bound, reports)) else "Expected count"
    cells = [
        {
            "Basis": report.basis,
            "Protocol": protocol_name(report) + (", workspace" if row["workspace"] else ""),
            "Rotations": f"{report.rotations_after:,}",
            count: f"{format_mean(report.expected_count)} {BASES[report.basis].letter}",
            "Worst": f"{report.worst_count:,}",
            "Depth": f"{report.depth:,}",
            "Ancillas": str(report.ancillas),
            "Qubits": f"{report.qubits:,}",
            "Error bound": format_bound(report.error) + (" on average" if report.mixing else ""),
        }
        for row, report in zip(rows, reports, strict=True)
    ]
    table = text_table([list(line.values()) for line in cells], list(cells[0]))
    if any(report.while_loops for report in reports):
        table += "\n\nEach while loop counts one iteration, in count and error."
    return table
