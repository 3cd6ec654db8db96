"""Joins a pseudo-terminal to a TCP port on loopback, and prints the terminal's path."""
import os
import select
import socket
import sys
import tty

master, terminal = os.openpty()
tty.setraw(terminal)
emulator = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
print(os.ttyname(terminal), flush=True)
while True:
    for ready in select.select([master, emulator], [], [])[0]:
        if ready is emulator:
            os.write(master, emulator.recv(1024) or sys.exit())
        else:
            emulator.sendall(os.read(master, 1024))
