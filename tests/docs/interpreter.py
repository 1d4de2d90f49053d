"""Runs a page's Python blocks in one namespace, in the reader's Python.

Each line of input is a JSON list of a page's name and some source. Each line of output is one of an exit status and
all that was printed.
"""

import io
import json
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout

if __name__ == "__main__":
    namespace = {"__name__": "__main__"}
    for request in sys.stdin:
        name, source = json.loads(request)
        status = 0
        with io.StringIO() as printed, redirect_stdout(printed), redirect_stderr(printed):
            try:
                exec(compile(source, name, "exec"), namespace)
            except Exception:
                traceback.print_exc()
                status = 1
            reply = json.dumps([status, printed.getvalue()])
        print(reply, flush=True)
