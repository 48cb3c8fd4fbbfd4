"""The register of members and direct customers."""
