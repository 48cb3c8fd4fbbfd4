def without_wording(value):
    """A result without its labels and explanations, which a later version may word better."""
    if isinstance(value, dict):
        return {key: "" if key in ("label", "text") else without_wording(item) for key, item in value.items()}
    return list(map(without_wording, value)) if isinstance(value, list) else value


def without_additions(new, old):
    """`new` without the keys that `old` lacks, at any depth. A later version may add keys, and nothing else."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: without_additions(new[key], old[key]) for key in old if key in new}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return [without_additions(*pair) for pair in zip(new, old, strict=True)]
    return new
