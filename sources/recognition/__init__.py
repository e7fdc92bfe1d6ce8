"""Stage 4, a table's content to a draft entry: its source, amounts, unit, period and place.

A draft is only ever proposed. It counts once a person has confirmed its sentence.
"""
