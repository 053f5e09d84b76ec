"""Optimal paths, by multiple shooting.

What a path is made of, with no need of CasADi:
    time_grid      the intervals, and their discount factors
    scaling        the variables in which the search works
    plan           a path in those variables
How the best is found:
    motion         the model and the rent as CasADi functions
    first_guesses  paths under constant efforts, from which to start
    problem        what all the searches share
    best           the searches from several guesses, of which the best is kept
    causes         why they failed, if they all did
Where other guesses come from:
    targets        steady states to steer for
    rivals         paths that steer for them, or hold the extremes of effort
    rough          a search on a few intervals, which picks the promising ones
    bellman        a dynamic programme, for one species
How one guess is optimised:
    refine         the search from a guess, with more steps until the path is accurate
    windows        one search, a stretch of the horizon at a time
    transcription  a stretch as a nonlinear program for IPOPT
    runge_kutta    the steps across one interval
    replay         the check by a second integrator
    prices         shadow prices and switching functions
    guard          threads, silence and Ctrl-C
"""
