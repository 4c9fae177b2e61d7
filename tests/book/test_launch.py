import subprocess

import pytest

import addresses
from addresses import AddressError, repository
from bookext.plain_markdown import plain


@pytest.mark.parametrize(
    ("remote", "expected"),
    [
        ("git@github.com:owner/the.book.git", "owner/the.book"),
        ("ssh://git@github.com/owner/book", "owner/book"),
        ("https://user:secret@github.com/owner/book.git", "owner/book"),
        ("https://example.org/github.com/owner/book", ""),
        ("../another/folder", ""),
    ],
)
def test_the_repository_comes_from_the_setting_or_else_the_remote(
    tmp_path, remote, expected
):
    assert repository("", tmp_path) == ""
    for step in (["init", "--quiet"], ["remote", "add", "origin", remote]):
        subprocess.run(["git", "-C", tmp_path, *step], check=True)
    assert repository("", tmp_path) == expected
    assert repository("https://github.com/other/copy/", tmp_path) == "other/copy"


def test_an_address_that_would_give_dead_buttons_is_an_error(tmp_path):
    with pytest.raises(AddressError, match=r"repository\.url"):
        repository("owner/book", tmp_path)


def test_prose_for_a_notebook_keeps_the_book_s_numbers():
    names = {
        "thm-1": "Theorem 1.2.3",
        "eq-1": "(1.5)",
        "a": "Ay (1958)",
        "b": "Be (2004)",
    }
    text = (
        ":::{prf:theorem} Title\n:label: thm-1\n\nPay \\$$x$.\n\n"
        "$$\nx\n= 1\n$$ (eq-1)\n:::\n\n"
        "By {prf:ref}`thm-1`, {eq}`eq-1` and {cite:t}`a` {cite:p}`a, b`."
    )
    assert plain(text, names).splitlines() == [
        "> **Theorem 1.2.3. Title**",
        ">",
        "> Pay \\$$x$.",
        ">",
        r"> \begin{equation*} x = 1 \tag{1.5} \end{equation*}",
        "",
        "By Theorem 1.2.3, (1.5) and Ay (1958) (Ay, 1958; Be, 2004).",
    ]
