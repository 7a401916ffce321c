"""The routes under `/api/v1`, for order systems and the console."""
