"""What `review` does with one claim.

    words, claim, entries     read it
    derived                   gives the model's own formulas
    states                    holds a computed state, and evaluates formulas there
    solvers, branches         call the solvers
    meant                     finds the computed state that the claim is about
    exact                     compares by algebra
    comparison                compares with one state
    by_value, nearby          compare at the paper's values, and at others
    instead                   says what a value that differs does belong to
    quantity, yields, stability, threshold
                              each judge one kind of thing that it prints, and return the Evidence

Each raises ValueError for what it cannot check, and `review` makes a remark of that.
"""
