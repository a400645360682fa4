"""Installs the planners, the command line and the in-memory simulator with pip. colcon adds ROS."""

from setuptools import find_packages, setup

setup(
    name="uav_planner",
    version="0.1.0",
    description="Leaderless on-board mission planning and re-planning for teams of UAVs.",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=["uav_planner*"]),
    package_data={
        "uav_planner": ["py.typed", "formats/mission/*.json", "kinds/*/*.yaml", "*/page/*", "nodes/*.xml"]
    },
    install_requires=[
        "aiohttp>=3.8",
        "defusedxml>=0.7",
        "highspy>=1.9",
        "matplotlib>=3.5",
        "mcap>=1.1",
        "numba>=0.68,<0.69",  # numerics/ uses its private parts
        "numpy>=1.22",
        "pillow>=9",
        "pulp>=3.3,<5",
        "pyyaml>=5.4",
        "scipy>=1.8",
        "shapely>=1.8",
        "tqdm>=4.57",
        "xstatic-leaflet>=1.9,<2",
    ],
    extras_require={"px4": ["mavsdk>=4,<5"], "gis": ["pyogrio>=0.8", "rasterio>=1.3"]},
    entry_points={"console_scripts": ["uav-planner = uav_planner.cli.main:main"]},
)
