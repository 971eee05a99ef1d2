msfs-mount(1)

# NAME

msfs-mount - mount msfs indexes as a directory

# SYNOPSIS

*msfs mount* [*-f*] [*-o* _OPTION_,...] _SOURCE_ _MOUNTPOINT_++
*msfs unmount* _MOUNTPOINT_++
*mount -t fuse.msfs* [*-o* _OPTION_,...] _SOURCE_ _MOUNTPOINT_

# MOUNT

Mount _SOURCE_, which is one index or a directory of them, and return once the
mount answers. Each index is a directory there: write a pattern to its _query_,
and read its _result_. _MOUNTPOINT/README_ has the rest on one screen, and
_filesystem.md_ in full.

*-f*, *--foreground*
	Stay in the foreground until unmounted.

*-o*, *--options* _OPTION_,...
	The options below. This may be given more than once.

# MOUNT OPTIONS

*state=*_DIR_
	Where named queries live, and where the cache spills. Two mounts cannot
	share it. The default is under _$XDG_STATE_HOME/msfs_, or else
	_~/.local/state/msfs_, and depends on the host and _SOURCE_.

*cache=*_SIZE_
	The memory for unnamed queries and for results, which are held compressed.
	The default is 256M. Indexes take memory beside this.

*spill=*_SIZE_
	The disk space for the same. The default is 64G.

*max_query=*_SIZE_
	The largest query, both as written and once decompressed. The default is
	64G.

*threads=*_N_
	The threads for each search. The default is the usable cores.

*allow_other*
	Let other users in, each with queries of their own. A user other than root
	needs the line "user_allow_other" in _/etc/fuse.conf_.

What *mount*(8) and *fstab*(5) pass to any filesystem, such as "defaults",
"nofail" and "relatime", is accepted. With "ro", no query can be written. A
mount is always nosuid and nodev.

# UNMOUNT

End the mount at _MOUNTPOINT_, or clear away one whose daemon has died. Named
queries are there again at the next mount.

# MOUNTING AT BOOT

For all users of a machine, add a line to _/etc/fstab_:

```
/srv/indexes /mnt/ms fuse.msfs allow_other,nofail,state=/var/lib/msfs 0 0
```

*mount*(8) ignores PATH, and finds *msfs* in _/usr/local/bin_ or _/usr/bin_. For
one installed elsewhere, give its path in the first field, with the type *fuse*:

```
/opt/bin/msfs#/srv/indexes /mnt/ms fuse allow_other,nofail 0 0
```

# MOUNTING AT LOGIN

The systemd user unit _msfs.service_ mounts _~/.local/share/msfs/indexes_ on
_~/mnt/msfs_:

```
systemctl --user enable --now msfs
```

To change that, run *systemctl --user edit msfs* and add:

```
[Service]
Environment=SOURCE=/data/indexes MOUNTPOINT=%h/ms OPTIONS=cache=2G
```

# SEE ALSO

*msfs*(1), *fusermount3*(1), and _filesystem.md_, which is installed under
_share/doc/msfs/docs_.
