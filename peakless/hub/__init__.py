"""The hub of an energy community: it sets prices, steers loads and keeps the books. It moves no money."""
