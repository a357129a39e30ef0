"""Planning anew from a moment, `now`, by which some of an earlier plan has begun."""
