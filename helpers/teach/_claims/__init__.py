"""What `review` does with one claim.

    words, claim     read it
    derived          gives the model's own formulas, and the values of any formulas
    exact            tests whether its stocks are an equilibrium for all values
    state            finds the computed state that it is about
    quantity, stability, threshold
                     each judge one kind of thing that it prints, and return the Evidence

Each raises ValueError for what it cannot check, and `review` makes a remark of that.
"""
