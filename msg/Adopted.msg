Adoption adoption
Plan plan
int64 took  # ms from the opening of the first round for this change
