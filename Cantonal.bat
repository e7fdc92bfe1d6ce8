@echo off
rem Double-click to open Cantonal, or drop an inventory's folder on this file. launcher\start.py does the work.
rem This file is ASCII with CRLF line ends, so that cmd reads it under any code page.
setlocal
title Cantonal
if not exist "%~dp0launcher\start.py" goto zipped

rem The Pythons that the tests have run on come first. Any other is told by start.py what is needed.
for %%v in (3.13 3.11 3.12 3.14) do (
  py -%%v -c "import sys; sys.exit(sys.maxsize < 2**32)" >nul 2>nul && set "CANTONAL_PYTHON=py -%%v" && goto found
)
python -c "import sys; sys.exit(sys.version_info[0] < 3)" >nul 2>nul && set "CANTONAL_PYTHON=python" && goto found
py -3 -c "pass" >nul 2>nul && set "CANTONAL_PYTHON=py -3" && goto found
echo Falta Python. Instale Python 3.11 a 3.14, de 64 bits, desde https://www.python.org/downloads/ y abra este archivo de nuevo.
echo Python is missing. Install a 64-bit Python 3.11 to 3.14 from https://www.python.org/downloads/ and open this file again.
goto failed

:zipped
echo Faltan los otros archivos de Cantonal. Extraiga todo el zip en una carpeta, y abra este archivo desde ella.
echo Cantonal's other files are missing. Extract the whole zip into a folder, and open this file from there.
goto failed

:found
%CANTONAL_PYTHON% "%~dp0launcher\start.py" %*
if %errorlevel% equ 0 exit /b 0

:failed
pause
exit /b 1
