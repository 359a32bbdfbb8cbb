"""What the book's atlas of stocks estimates, as constants for the library and the report.

They are typed in, so that running a chapter again never changes a user's advice. A test compares
them with the atlas's stored results. Effects are in log recruits, or log worth, for mothers one
standard deviation older. A prior is a mean and a standard deviation.
"""

from boff.fitting.maternal import Interval

#: How many stocks the estimates rest on.
STOCK_COUNT = 107

#: The mean of their net effects, with its 95% interval.
MEAN_NET_EFFECT = Interval(median=0.043, low=-0.054, high=0.141)

#: The prior for the net effect of one more stock, which is what remains after density dependence.
#: It is the default of `boff.cost_of_ignoring`.
NET_EFFECT_PRIOR = (0.043, 0.161)

#: The prior for one more stock's effect before density dependence. It is wide, because
#: recruitment that hardly depends on egg production could hide a large effect.
WIDE_PRIOR = (0.392, 0.681)
