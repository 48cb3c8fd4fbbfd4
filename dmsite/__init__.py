"""The ground floor: what every app needs. It imports no app."""
