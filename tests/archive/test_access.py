"""Teams that share an archive, and file systems that cannot hold one."""

import errno
import multiprocessing
import os
import tempfile
import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest

import mpbh
from tests.studying import command, copy_of, quick_run

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")

OWNER, MATE, STRANGER, TEAM = 60001, 60002, 60003, 60010


@pytest.fixture
def shared():
    """An archive of one run, which its owner and a team may write."""
    if os.geteuid() != 0:
        pytest.skip("only root can act as several users")
    with tempfile.TemporaryDirectory() as folder:  # other users cannot enter pytest's own
        Path(folder).chmod(0o777)
        path = Path(folder, "a.h5")
        quick_run(archive=path)
        os.chown(path, OWNER, TEAM)
        path.chmod(0o660)
        yield path


def start_as(user, groups, action):
    """Returns a function that waits, and gives the text of the action's error or warning."""
    ours, theirs = multiprocessing.Pipe()

    def act():
        os.setgroups(groups)
        os.setgid(user)
        os.setuid(user)
        os.umask(0o077)
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                action()
            theirs.send("".join(str(warning.message) for warning in caught))
        except BaseException as error:
            theirs.send(repr(error))

    process = multiprocessing.get_context("fork").Process(target=act)
    process.start()
    theirs.close()
    return lambda: (ours.recv(), process.join())[0]


def append_as(user, groups, path):
    return start_as(user, groups, lambda: quick_run(archive=path))()


def no_search(path):
    quick_run(archive=path, callback=lambda _: pytest.fail("the search began"))


def failing(number):
    def call(*_):
        raise OSError(number, os.strerror(number))

    return call


def access(path):
    status = path.stat()
    return status.st_uid, status.st_gid, status.st_mode & 0o777


def needs_access_lists(path):
    try:
        os.getxattr(path, "system.posix_acl_access")
    except OSError as error:
        if error.errno != errno.ENODATA:
            pytest.skip("the file system has no access control lists")


def test_root_keeps_the_owner_and_the_group(shared):
    quick_run(archive=shared)
    assert access(shared) == (OWNER, TEAM, 0o660)


@pytest.mark.parametrize("lists", [True, False])
def test_a_team_takes_turns(shared, lists, monkeypatch):
    if not lists:
        monkeypatch.setattr(os, "setxattr", failing(errno.ENOTSUP))
    for user in MATE, OWNER, MATE:
        assert append_as(user, [TEAM], shared) == ""
        assert access(shared) == (user, TEAM, 0o660)
    assert "PermissionError" in append_as(STRANGER, [], shared)
    assert len(mpbh.Archive(shared)) == 4


def test_an_owner_outside_the_group_neither_loses_nor_takes_rights(shared):
    needs_access_lists(shared)
    for user, groups in 2 * [(MATE, [TEAM]), (OWNER, [])] + [(STRANGER, [TEAM])]:
        assert append_as(user, groups, shared) == ""
        assert "PermissionError" in start_as(60004, [OWNER, MATE], shared.read_bytes)()


def test_a_former_owner_who_leaves_the_team_keeps_no_rights(shared, monkeypatch):
    monkeypatch.setattr("pwd.getpwuid", lambda _: SimpleNamespace(pw_name="owner", pw_gid=TEAM))
    assert append_as(MATE, [TEAM], shared) == ""
    assert "PermissionError" in append_as(OWNER, [], shared)


def test_a_group_that_cannot_be_kept_is_named(shared, monkeypatch):
    monkeypatch.setattr(os, "setxattr", failing(errno.ENOTSUP))
    assert f"passes from group {TEAM}" in append_as(OWNER, [], shared)
    assert access(shared) == (OWNER, OWNER, 0o600)


def test_what_a_killed_writer_left_bars_no_mate(shared):
    def die_while_merging():
        archive = mpbh.Archive(shared).__enter__()
        quick_run(archive=archive)
        archive._pending._open(archive._pending._lock)

    assert start_as(MATE, [TEAM], die_while_merging)() == ""
    assert len(list(shared.parent.glob("*.pending/*"))) == 2
    assert append_as(OWNER, [TEAM], shared) == ""
    assert list(shared.parent.iterdir()) == [shared] and len(mpbh.Archive(shared)) == 3


def test_mates_write_at_once(shared):
    run = quick_run()

    def write():
        for _ in range(8):
            mpbh.Archive(shared).append(copy_of(run))

    writers = [start_as(user, [TEAM], write) for user in (OWNER, MATE, STRANGER)]
    assert [finish() for finish in writers] == [""] * 3
    assert len(mpbh.Archive(shared)) == 25


def test_a_sticky_folder_is_found_before_the_search(shared):
    shared.parent.chmod(0o1777)
    assert "sticky bit" in start_as(MATE, [TEAM], lambda: no_search(shared))()
    assert append_as(OWNER, [TEAM], shared) == ""


def test_a_barred_pending_folder_is_found_before_the_search(shared, monkeypatch):
    monkeypatch.setattr("mpbh.archive.pending._SHARING_SECONDS", 0.01)
    Path(f"{shared}.pending/someone's").mkdir(parents=True)
    assert "no permission to write in" in start_as(MATE, [TEAM], lambda: no_search(shared))()


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
@pytest.mark.parametrize("exists", [True, False])
def test_a_lack_of_locks_is_found_before_the_search(tmp_path, monkeypatch, capsys, number, exists):
    path = tmp_path / "a.h5"
    if exists:
        quick_run(archive=path)
    monkeypatch.setattr("fcntl.flock", failing(number))
    with pytest.raises(OSError, match="cannot lock files"):
        no_search(path)
    status, _, err = command(capsys, "run", "--sizes", 50, "--archive", path)
    assert status == 1 and "cannot lock files" in err and "runs to do" not in err
    assert list(tmp_path.iterdir()) == [path] * exists
    assert not exists or len(mpbh.Archive(path)) == 1
