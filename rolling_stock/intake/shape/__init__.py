"""Any sheet to flat tables, whose columns keep their whole header paths."""
