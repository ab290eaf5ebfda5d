import sys

from ippann.cli import main

sys.exit(main())
