"""The theme, tables, forms and dialogs. They know no review."""
