msfs-mount(1)

# NAME

msfs-mount - mount msfs indexes as a directory

# SYNOPSIS

*msfs mount* [*-f*] [*-o* _OPTION_,...] _SOURCE_ _MOUNTPOINT_++
*msfs unmount* _MOUNTPOINT_++
*mount -t fuse.msfs* [*-o* _OPTION_,...] _SOURCE_ _MOUNTPOINT_

# MOUNT

Show each index as a directory, where you write a pattern to one file and read
the answer from another:

```
msfs mount indexes ~/ms
echo ACGT > ~/ms/chr1/query
cat ~/ms/chr1/result
```

_SOURCE_ is one index, or a directory of indexes. _MOUNTPOINT_ is a directory
that you may write to. The command returns once the mount is ready, and leaves
a daemon running.

_MOUNTPOINT/README_ says on one screen how to use the mount. _filesystem.md_
says it in full, and what to do if a machine refuses to mount.

*-f*, *--foreground*
	Stay in the foreground until unmounted.

*-o*, *--options* _OPTION_,...
	The options below. This may be given more than once.

# MOUNT OPTIONS

*threads=*_N_
	The threads that all searches share. The default is the number of cores
	that the daemon may use.

*cache=*_SIZE_
	The memory for results, and for queries written to _query_. Both are kept
	compressed. The default is 256M. Indexes and running searches take memory
	beside this.

*spill=*_SIZE_
	The disk space for what does not fit in that memory. The default is 64G.

*state=*_DIR_
	The directory for that disk space, and for named queries. Each mount needs
	its own. By default there is one for each host and _SOURCE_, under
	_$XDG_STATE_HOME/msfs_, or else _~/.local/state/msfs_.

*reference=*_FILE_
	The FASTA file that CRAM queries were compressed against. Without it, a
	CRAM must hold its reference or name a local file in its header. That name
	is ignored with *allow_other*.

*max_query=*_SIZE_
	The largest query, both as written and once decompressed. The default is
	64G.

*allow_other*
	Let other users use the mount, each with queries of their own. Unless you
	are root, _/etc/fuse.conf_ must have the line "user_allow_other".

*auto_unmount*
	Unmount if the daemon is killed, as by a scheduler or for lack of memory.
	Without this, the mountpoint gives "Transport endpoint is not connected"
	until the next *msfs mount* or *msfs unmount*. A small second process does
	the unmounting, so it cannot help if both are killed at once.

The usual options of *mount*(8) and *fstab*(5), such as "defaults", "nofail"
and "relatime", are accepted. With "ro", no query can be written. A mount is
always nosuid and nodev.

# UNMOUNT

End the mount at _MOUNTPOINT_, or clear away one whose daemon has died. Named
queries are there again at the next mount. Those written to _query_ are not.

# MOUNTING AT BOOT

To mount for all users of a machine, add a line to _/etc/fstab_:

```
/srv/indexes /mnt/ms fuse.msfs allow_other,nofail,state=/var/lib/msfs 0 0
```

*mount*(8) ignores PATH, and looks for *msfs* in _/usr/local/bin_ and _/usr/bin_.
If yours is elsewhere, put its path in the first field, and use the type *fuse*:

```
/opt/bin/msfs#/srv/indexes /mnt/ms fuse allow_other,nofail 0 0
```

# MOUNTING AT LOGIN

This has systemd mount _~/.local/share/msfs/indexes_ on _~/mnt/msfs_ whenever
you log in:

```
systemctl --user enable --now msfs
```

To change the directories or the options, run *systemctl --user edit msfs* and
add:

```
[Service]
Environment=SOURCE=/data/indexes MOUNTPOINT=%h/ms OPTIONS=cache=2G
```

# SEE ALSO

*msfs*(1), *fusermount3*(1), and _filesystem.md_, which is installed under
_share/doc/msfs/docs_.
