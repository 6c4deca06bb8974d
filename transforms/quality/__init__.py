"""Quality control in polars and numpy.

The rules are in sql/qc/, and the order in flows/steps/measure/quality.py.

checked.py      a year under quality control, which each stage takes and gives anew
verdicts.py     blocks of measurements with a column for each test, and what is valid in them
spells.py       verdicts on periods, and how they reach the readings
arguments/      what rules read beside a reading: its neighbours, its runs, its hour and its day
detectors/      tests that look at whole days or weeks, a function a file
blame/          the evidence of which sensor is wrong, which several detectors share
fits/           what the statistical filters are fitted to
stored.py       the flagged measurements as they are stored
findings/       from verdicts to what a person is told
"""
