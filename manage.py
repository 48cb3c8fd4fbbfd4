#!/usr/bin/env python
from dmsite.cli import main

if __name__ == "__main__":
    main()
