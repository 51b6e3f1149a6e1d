"""Who may write an archive. A merge makes a new file, which must let the same people in."""

import errno
import os
import pwd
import stat
import struct
from contextlib import suppress
from pathlib import Path

# Linux keeps a file's access control list in this attribute: a version, then sorted entries of a
# tag, the rights (rwx) and an id. The mask caps all but the owner and the others; see acl(5).
_ACL = "system.posix_acl_access"
_ACL_VERSION, _ENTRY = struct.pack("<I", 2), struct.Struct("<HHI")
_NO_ID = 2**32 - 1
_OWNER, _GROUP, _MASK, _OTHERS = ((tag, _NO_ID) for tag in (0x01, 0x04, 0x10, 0x20))
_NAMED_USER, _NAMED_GROUP = 0x02, 0x08
_READ, _WRITE, _ENTER = 4, 2, 1

_Rights = dict[tuple[int, int], int]  # by tag and id


def check_writable(path: Path) -> None:
    """Raise PermissionError unless this process may put a new file in the archive's place."""
    for place in path.parent, path:
        if place.exists() and not os.access(place, os.W_OK):
            raise PermissionError(errno.EACCES, "no permission to write", str(place))
    with suppress(FileNotFoundError):
        folder = path.parent.stat()
        allowed = 0, folder.st_uid, path.stat().st_uid
        if folder.st_mode & stat.S_ISVTX and os.geteuid() not in allowed:
            cause = "its folder has the sticky bit, so only the file's owner can add runs"
            raise PermissionError(errno.EPERM, cause, str(path))


def copy_access(archive: Path, descriptor: int, *, temporary: bool = False) -> bool:
    """Give a new file or folder the archive's owner, group and rights, as far as Linux allows.

    Only root can give a file away, and only a member can give it to a group. An owner or group
    that cannot be kept gets its rights by the access control list instead. Returns False if the
    file system has no such lists, and the group has lost rights for that reason.

    A `temporary` one stays usable by its owner, even beside a read-only archive.
    """
    old = archive.stat()
    for owner in old.st_uid, -1:
        with suppress(OSError):
            os.fchown(descriptor, owner, old.st_gid)
            break
    new, rights = os.fstat(descriptor), _rights(archive, old.st_mode)
    group_suffices = not rights[_OWNER] & ~rights[_GROUP]
    if new.st_uid != old.st_uid and not (group_suffices and _is_member(old.st_uid, old.st_gid)):
        rights[_NAMED_USER, old.st_uid] = rights[_OWNER]
    group_moved = new.st_gid != old.st_gid and rights[_GROUP] != rights[_OTHERS]
    if group_moved:
        named = _NAMED_GROUP, old.st_gid
        rights[named], rights[_GROUP] = rights.get(named, 0) | rights[_GROUP], rights[_OTHERS]
    if temporary:
        rights[_OWNER] |= _READ | _WRITE
    if stat.S_ISDIR(new.st_mode):
        rights = {who: bits | _ENTER if bits & _READ else bits for who, bits in rights.items()}
    return _grant(descriptor, rights) or not group_moved


def _is_member(user: int, group: int) -> bool:
    try:
        account = pwd.getpwuid(user)
    except KeyError:
        return False
    return group in os.getgrouplist(account.pw_name, account.pw_gid)


def _rights(path: Path, mode: int) -> _Rights:
    """What each entry really allows, with the mask applied."""
    try:
        entries = _ENTRY.iter_unpack(os.getxattr(path, _ACL)[len(_ACL_VERSION) :])
    except (OSError, AttributeError):  # no list, or not Linux
        return {_OWNER: mode >> 6 & 7, _GROUP: mode >> 3 & 7, _OTHERS: mode & 7}
    rights = {(tag, who): bits for tag, bits, who in entries}
    mask = rights.pop(_MASK, 7)
    return {who: bits if who in (_OWNER, _OTHERS) else bits & mask for who, bits in rights.items()}


def _grant(descriptor: int, rights: _Rights) -> bool:
    """Set the mode, and then the list, which also replaces an inherited one. False if it fails."""
    with suppress(OSError):  # FAT and some network shares have no modes
        os.fchmod(descriptor, rights[_OWNER] << 6 | rights[_GROUP] << 3 | rights[_OTHERS])
    listed = dict(rights)
    for who in rights.keys() - {_OWNER, _GROUP, _OTHERS}:
        listed[_MASK] = listed.get(_MASK, rights[_GROUP]) | rights[who]
    entries = (_ENTRY.pack(tag, bits, who) for (tag, who), bits in sorted(listed.items()))
    try:
        os.setxattr(descriptor, _ACL, _ACL_VERSION + b"".join(entries))
    except (OSError, AttributeError):
        return False
    return True
