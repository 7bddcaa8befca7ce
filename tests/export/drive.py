"""Runs several exported scripts in one process, so that Spark starts once. The jobs come on standard input."""

import contextlib
import io
import json
import re
import runpy
import sys
from pathlib import Path


def prepared_table(script, path, folder):
    """Every cell as Kernelwood's JSON has it."""
    read = script[re.search(r"read_split\(split_file\), (\w+)", Path(path).read_text())[1]]
    if "start_spark" in script:
        script["start_spark"]("test")
        table = script["prepare"](read(folder), folder, None)
        rows = [list(row) for row in table.collect()]
    else:
        table = script["prepare"](read(folder), folder, None)
        rows = table.astype(object).where(table.notna(), None).values.tolist()
    return {"columns": list(table.columns), "rows": rows}


def outcome(job):
    try:
        script = runpy.run_path(job["script"])
        if job["wants"] == "table":
            return prepared_table(script, job["script"], job["folder"])
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            script["print_report"](script["run"](job["folder"], job.get("split")), script["NOTES"])
        return json.loads(printed.getvalue())
    except (Exception, SystemExit) as error:
        return {"error": f"{type(error).__name__}: {error}"[:3000]}


def iso(moment):
    return str(moment).rstrip("0") if "." in str(moment) else str(moment)


print(json.dumps([outcome(job) for job in json.load(sys.stdin)], default=iso))
