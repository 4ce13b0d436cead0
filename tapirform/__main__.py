import sys

from tapirform.cli.main import main

sys.exit(main())
