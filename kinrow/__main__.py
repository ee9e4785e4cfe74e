import sys

from kinrow.cli.main import main

sys.exit(main())
