from django.core import checks

from dmsite.documents import chart_process


def check_fonts(**_: object) -> list[checks.CheckMessage]:
    if chart_process.can_print("清算 せいさん 청산"):
        return []
    message = "No font has Chinese, Japanese and Korean letters, so PDFs cannot print such names."
    return [checks.Warning(message, hint="Install one, such as fonts-noto-cjk.", id="dmsite.W100")]
