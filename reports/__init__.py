"""The HTML report: a page a station and an index, drawn from the queries in `sql/reports/`.

`snapshot` reads a station's tables, each module of `sections` turns queries into `blocks`, and
`files` writes them out. Every word is in `text/`, in both languages.
"""
