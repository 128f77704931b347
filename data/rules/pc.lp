% The PC of Soininen and Niemelä (1999), example 2.

computer.
ide_disk | scsi_disk | floppy_drive :- computer.
1 { finnish_keyboard; uk_keyboard } 1 :- computer.
scsi_controller :- scsi_disk.
