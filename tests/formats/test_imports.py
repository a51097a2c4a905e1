"""Reading one format imports neither the readers of the others nor SciPy."""

import shutil
import subprocess
import sys
from pathlib import Path

PLANT = Path(__file__).parents[2] / "fixtures" / "plant"


def test_an_export_with_its_licence_needs_no_table_reader(tmp_path):
    folder = shutil.copytree(PLANT, tmp_path / "plant")
    (folder / "LICENSE.txt").write_text("Some words.\n")
    script = "import sys; from openpsa_uq import formats; formats.read(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, folder], capture_output=True, text=True, check=True)
    loaded = set(done.stdout.split())
    assert "openpsa_uq.formats.saphire.reader" in loaded
    assert loaded.isdisjoint({"scipy", "openpsa_uq.formats.sheets", "openpsa_uq.formats.mef.reader"})
