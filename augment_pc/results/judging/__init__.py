"""For those who collect judgements: are there enough, who is careless, and what to ask next."""
