"""Reading a table that no format describes. `Rule` names every guess that is made here."""
