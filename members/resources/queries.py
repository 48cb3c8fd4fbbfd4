from members.models import HouseResources


def house_resources(currency: str) -> HouseResources:
    """Unsaved and all zero, if the register has none in this currency."""
    return HouseResources.objects.filter(currency=currency).first() or HouseResources(currency=currency)
