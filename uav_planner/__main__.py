import sys

from uav_planner.cli.main import main

sys.exit(main())
