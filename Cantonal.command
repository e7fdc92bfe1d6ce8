#!/bin/sh
# Double-click on macOS, or run on Linux, to open Cantonal. launcher/start.py does the work.
# The Pythons that the tests have run on come first. Any other is told by start.py what is needed.
for python in python3.13 python3.11 python3.12 python3.14 python3; do
  if "$python" -c pass >/dev/null 2>&1; then
    exec "$python" "$(dirname "$0")/launcher/start.py" "$@"
  fi
done
echo "Falta Python. Instale Python 3.11 a 3.14 desde https://www.python.org/downloads/ y abra este archivo de nuevo." >&2
echo "Python is missing. Install Python 3.11 to 3.14 from https://www.python.org/downloads/ and open this file again." >&2
exit 1
