"""`compare`: runs methods on shops with seeds, saves each run, and analyses them."""
