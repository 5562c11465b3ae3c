"""Makes up messages for testing a partner's system."""
