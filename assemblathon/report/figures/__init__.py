"""The figures. Their names are here, so that `--help` can list them without matplotlib."""

KINDS = (
    "ranks",
    "uncertainty",
    "coverage",
    "n50",
    "ngx",
    "ngax",
    "regions",
    "homopolymers",
    "contiguity",
    "errors",
    "positions",
    "phasing",
    "indels",
    "substitutions",
    "copy-number",
    "gaps",
    "dotplot",
    "correlations",
    "heatmap",
)
