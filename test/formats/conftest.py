import pytest
import yaml

from uav_planner.cli.main import main


@pytest.fixture
def imported(tmp_path, capsys):
    def run(files, *flags, aside=()):
        """The files `aside` are only written, and flags name them."""
        for name, content in (files | dict(aside)).items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        (tmp_path / "out.yaml").unlink(missing_ok=True)
        status = main(
            [
                "import",
                *(str(tmp_path / name) for name in files),
                "-o",
                str(tmp_path / "out.yaml"),
                *(str(tmp_path / flag if flag in aside else flag) for flag in flags),
            ]
        )
        said = "".join(capsys.readouterr())
        assert (tmp_path / "out.yaml").exists() == (status == 0) and status in (0, 2)
        return (yaml.safe_load((tmp_path / "out.yaml").read_text()) if status == 0 else None), said

    return run
