from pathlib import Path

from openpsa_uq.formats.saphire.syntax import sections
from openpsa_uq.formats.sources import Source


def test_an_end_mark_in_a_comment_ends_nothing():
    text = "* ^EOS\r\nP, A =\rone ^two\n* ^x ^EOS\nthree\n^eos P, B =\n*\nfour ^EOSX"
    first, second = sections(Source("P.FTL", text.encode(), Path("P.FTL")))
    assert (first.header.fields, first.place, first.closed) == (["P", "A"], "P.FTL, line 2", True)
    assert list(first.lines()) == [("one ^two", "P.FTL, line 3"), ("three", "P.FTL, line 5")]
    assert (second.header.fields, second.place, second.closed) == (["P", "B"], "P.FTL, line 6", False)
    assert list(second.lines()) == [("four ^EOSX", "P.FTL, line 8")]
