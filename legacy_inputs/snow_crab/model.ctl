# A two-sex snow crab model with a terminal molt, in the format of GMACS 2.20.34.
#
# THE DATA ARE SIMULATED, by scripts/simulate_examples.py. This is not an assessment of any stock.
# The size classes, M and the discard mortality are those of the 2023 assessment of eastern Bering
# Sea snow crab; growth, maturation, selectivity and catchability are rounded from its tables.
# Weights, recruitment, retention and the unfished start are this example's own.
#
# Values are read in order, whatever the line breaks. Anything after # is a comment.
#
# How to read a parameter row
#   initial lower upper   the starting value, strictly inside its bounds
#   prior p1 p2           0 uniform on the bounds, 1 normal, 2 lognormal, 3 beta, 4 gamma
#   phase                 estimated from this phase on; negative keeps it fixed
# Long rows go on to say how the parameter changes with time
#   block                 the block group in whose periods it takes other values (0 for none)
#   form                  those values are: 0 absolute, 1 log offsets
#   link env              an environmental link and its treatment (0 for none)
#   walk group sd         annual deviations: their kind (0 for none), block group and SD

# ==== Time blocks ================================================================================
1            # block groups
1            # periods in each; a year outside them has the parameter's base value
2018 2018    # group 1: a year of high mortality
0            # environmental treatments

# ==== General ====================================================================================
2000 2019    # first and last years with a recruitment deviation
1            # terminal molt: crab that mature never molt again
1            # phase of the recruitment deviations
-1           # phase of the recruits' sex ratio
0.5          # share of recruits that are male
0            # initial numbers: 0 unfished, 1 fished equilibrium, 2 free, 3 free and scaled
1            # reference class, if they are free and scaled
1            # weight of males in spawning biomass
0            # stock-recruit curve: 0 none, 1 Beverton-Holt
1            # reference points take the sex ratio from the years in model.prj
200          # years to run to an equilibrium
-1           # phase of parameter deviations
0 0 0 0      # years of the ramp of bias correction (none)
0            # recruits' sizes: 0 from the gamma distribution function, 1 from its density
0            # females grow as males do

# ==== Recruitment ================================================================================
# initial  lower  upper  prior p1 p2  phase  block form  link env  walk group sd
  7.5     0      15     0 0 0    1   0 0  0 0  0 0 0.3  # log recruitment of each sex, millions
  7.5     0      15     0 0 0   -1   0 0  0 0  0 0 0.3  # log initial recruitment (unused)
  7.5     0      15     0 0 0   -1   0 0  0 0  0 0 0.3  # log mean recruitment (unused)
  32.5    25     50     0 0 0   -1   0 0  0 0  0 0 0.3  # male recruits' mean size, mm
  1       0.1    10     0 0 0   -1   0 0  0 0  0 0 0.3  # and its gamma scale
  0      -1      1      0 0 0   -1   0 0  0 0  0 0 0.3  # females' mean size, as a log offset
  0      -1      1      0 0 0   -1   0 0  0 0  0 0 0.3  # females' scale, as a log offset
 -0.5    -5      2      0 0 0   -1   0 0  0 0  0 0 0.3  # log sigma R
  0.75    0.2    1      0 0 0   -1   0 0  0 0  0 0 0.3  # steepness (unused)
  0      -1      1      0 0 0   -1   0 0  0 0  0 0 0.3  # autocorrelation of recruitment

# ==== Weight and maturity ========================================================================
1            # weights are: 1 allometric, 2 by class, 3 by class and year
# kg = a * mm ^ b
4.0e-7 3     # mature males
4.0e-7 3     # immature males
3.8e-7 3     # mature females
3.5e-7 3     # immature females
# Share mature (males, females). The model tracks maturity itself, so all of the mature count.
1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1
1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1
# Share legal (males, females)
0 0 0 0 0 0 0 0 0 0 0 1 1 1 1 1 1 1 1 1 1 1
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0

# ==== Growth =====================================================================================
3 3          # recruits enter the classes up to this one (males, females)
0            # functional maturity
# Transition (3: a gamma increment), form of the mean increment (1: a - b * size), block group
3 1 0        # males
3 1 0        # females
# Probability that immature crab molt (1: always), block group
1 0          # males
1 0          # females
# Probability that a molt is the last (0: given below), block group
0 0          # males
0 0          # females
# initial  lower  upper  prior p1 p2  phase  block form  link env  walk group sd
  2      -5      20     0 0 0    3   0 0  0 0  0 0 0.3  # males: a, mm
 -0.22   -1      0      0 0 0    3   0 0  0 0  0 0 0.3  # b
  0.5     0.01   5      0 0 0   -1   0 0  0 0  0 0 0.3  # gamma scale
  3      -5      20     0 0 0    3   0 0  0 0  0 0 0.3  # females: a, mm
 -0.18   -1      0      0 0 0    3   0 0  0 0  0 0 0.3  # b
  0.5     0.01   5      0 0 0   -1   0 0  0 0  0 0 0.3  # gamma scale
# Probability that a molt is the last, by class (males, females)
0 0 0 0 0.02 0.05 0.1 0.14 0.2 0.22 0.24 0.28 0.28 0.28 0.28 0.42 0.82 1 1 1 1 1
0 0 0.05 0.06 0.43 0.77 0.92 0.96 1 1 1 1 1 1 1 1 1 1 1 1 1 1

# ==== Natural mortality ==========================================================================
# relative_to spline knots size_steps mirror  block form  link env  walk group sd  years_like
  0 0 0 0 0   1 1  0 0  0 0 0.3  0   # mature males
  0 0 0 0 0   0 0  0 0  0 0 0.3  0   # immature males
  0 0 0 0 0   1 1  0 0  0 0 0.3  0   # mature females
  0 0 0 0 0   0 0  0 0  0 0 0.3  0   # immature females
# initial  lower  upper  prior p1 p2  phase
  0.271   0.1    0.7    1 0.271 0.0054   4   # mature males: M, a year
  0.5    -3      3      0 0 0            2   # log of its multiple in 2018
  0.271   0.1    0.7    0 0 0           -1   # immature males
  0.271   0.1    0.7    1 0.271 0.0054   4   # mature females
  0.5    -3      3      0 0 0            2   # log of its multiple in 2018
  0.271   0.1    0.7    0 0 0           -1   # immature females

# ==== Selectivity and retention ==================================================================
# Shapes used here: 2 logistic, 5 zero.
# Pot  Trawl_bycatch  Survey
  1 0 1      # capture differs by sex
  2 2 2      # its shape: males
  2 2 2      # females
  0 0 0      # the fleet whose selectivity it lies within
  0 0 0      # extra parameters of the shape: males
  0 0 0      # females
  0 0 0      # scale the curve to a maximum of one: males
  0 0 0      # females
  0 0 0      # or to one in this class: males
  0 0 0      # females
  1 0 0      # retention differs by sex
  2 5 5      # its shape: males
  5 5 5      # females
  1 0 0      # the fleet keeps crab: males
  0 0 0      # females
  0 0 0      # extra parameters of the shape: males
  0 0 0      # females
  0 0 0      # the maximum retention is a parameter: males
  0 0 0      # females
# initial  lower  upper  prior p1 p2  phase  block form  link env  walk group sd
  102     50     150    0 0 0    2   0 0  0 0  0 0 0.3  # males, Pot: size at half capture, mm
  5       0.5    30     0 0 0    2   0 0  0 0  0 0 0.3  # and the curve's width
  94      30     150    0 0 0   -1   0 0  0 0  0 0 0.3  # both sexes, Trawl_bycatch
  9       0.5    30     0 0 0   -1   0 0  0 0  0 0 0.3
  41      20     100    0 0 0    2   0 0  0 0  0 0 0.3  # males, Survey
  5       0.5    30     0 0 0    2   0 0  0 0  0 0 0.3
  71      30     150    0 0 0   -1   0 0  0 0  0 0 0.3  # females, Pot
  2.7     0.5    30     0 0 0   -1   0 0  0 0  0 0 0.3
  47      20     100    0 0 0    2   0 0  0 0  0 0 0.3  # females, Survey
  3.6     0.5    30     0 0 0    2   0 0  0 0  0 0 0.3
  98      50     150    0 0 0    3   0 0  0 0  0 0 0.3  # males, Pot: size at half retention
  2.5     0.5    30     0 0 0    3   0 0  0 0  0 0 0.3

# ==== Indices ====================================================================================
# Catchability. Lambda divides an index's variance, and emphasis multiplies its likelihood.
# analytic lambda emphasis  mirror block  link env  walk group sd
  0 1 1  0 0  0 0  0 0 0.3   # mature male biomass
  0 1 1  0 0  0 0  0 0 0.3   # mature female biomass
# initial  lower  upper  prior p1 p2  phase
  0.49    0.05   1.5    1 0.49 0.05   3   # males: the prior stands for a gear experiment
  0.39    0.05   1.5    0 0 0         3   # females
# Additional CV
# mirror block  link env  walk group sd
  0 0  0 0  0 0 0.3
  0 0  0 0  0 0 0.3
# initial  lower  upper  prior p1 p2  phase
  0.0001  0.00001 1     0 0 0   -1   # males
  0.0001  0.00001 1     0 0 0   -1   # females

# ==== Fishing mortality ==========================================================================
# Each fleet has a mean log F, and a deviation for each season in which it has a catch.
# F  female_multiple  penalty_SD (early, last)  phase (male, female)
#                     bounds of: log mean F, its deviations, the log female multiple
  0.35    0.01   3 50    1  1   -16 4  -10 10  -10 10   # Pot
  0.0014  1      3 50    1 -1   -16 4  -10 10  -10 10   # Trawl_bycatch
  0       1      3 50   -1 -1   -16 4  -10 10  -10 10   # Survey

# ==== Size compositions ==========================================================================
# A column for each table of model.dat: Pot retained males, Pot all males, then the Survey's
# immature males, mature males, immature females and mature females.
  1 1 1 1 1 1   # likelihood: 1 multinomial, 2 robust, 5 Dirichlet, 6 Dirichlet-multinomial
  0 0 0 0 0 0   # compress the tails
  0 0 0 0 0 0   # up to this share
  1 2 3 3 4 4   # tables with the same number are joined side by side
  1 1 2 2 2 2   # sizes of: 1 the catch over the season, 2 the stock at its start
  1 1 1 1 1 1   # lambda, which multiplies the sample sizes
  1 1 1 1 1 1   # emphasis, which multiplies the likelihood
  0 0 1 1 2 2   # the index whose catchability scales a joined table
# initial  lower  upper  prior p1 p2  phase
  1       0.1    5      0 0 0   -1   # a further multiple of the sample size: Pot retained
  1       0.1    5      0 0 0   -1   # Pot total
  1       0.1    5      0 0 0   -1   # Survey males
  1       0.1    5      0 0 0   -1   # Survey females

# ==== Emphasis ===================================================================================
1            # growth data
1 1 1 1      # catches: retained, discarded males, discarded females, trawl bycatch
# Weights on F deviations: their sum (male, female), their squares (male, female)
1 1 0 0      # Pot
1 0 0 0      # Trawl_bycatch
0 0 0 0      # Survey
# Weights of the penalties
10000  # each fleet's F deviations sum to zero
0      # mean F stays near its initial value
0 0 0  # (three that GMACS no longer uses)
0      # recruitment changes smoothly
0      # the mean sex ratio of recruits is even
0      # the probability of molting or maturing is smooth over size
0      # selectivity by class is smooth over size
0      # the initial numbers are smooth over size
0      # male F deviations are small
0      # female F deviations are small
0      # parameter deviations are small

9999   # end marker
