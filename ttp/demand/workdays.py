"""The calendar of the thesis's year, May 2002 to April 2003, and the hours in which calls come."""

import pandas as pd

OPENS = 7 * 60
CLOSES = 19 * 60
DAY = CLOSES - OPENS  # minutes in a working day

# Table 4.4's means imply two Wednesdays, a Thursday and a Friday without calls. It does not
# say which, so we close four public holidays that lie outside the default study.
_CLOSED = ["2002-08-15", "2002-12-25", "2003-01-01", "2003-04-18"]
WORKING_DAYS = pd.bdate_range("2002-05-01", "2003-04-30", freq="C", holidays=_CLOSED)

# Each working day's column in Table A.1, where May is 0, and in Table A.3, where Monday is 0.
MONTH = (WORKING_DAYS.month.to_numpy() - WORKING_DAYS[0].month) % 12
WEEKDAY = WORKING_DAYS.day_of_week.to_numpy()
