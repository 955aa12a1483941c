"""The figures. Their names are here, so that `--help` can list them without matplotlib."""

KINDS = (
    "ranks",
    "uncertainty",
    "n50",
    "ngx",
    "contiguity",
    "coverage",
    "errors",
    "positions",
    "indels",
    "substitutions",
    "copy-number",
    "gaps",
    "dotplot",
    "correlations",
    "heatmap",
)
