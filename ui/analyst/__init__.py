"""The analyst's window, which leads from gauge records to an atlas. It is imported only when it is opened."""
