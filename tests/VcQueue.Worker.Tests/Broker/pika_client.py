"""Sends the lines of standard input to a substrate, and prints its events without their repeats.

Usage: pika_client.py URL SUBSTRATE
"""
import sys

import pika

url, substrate = sys.argv[1:]
commands = sys.stdin.read().splitlines()
with pika.BlockingConnection(pika.URLParameters(url)) as connection:
    channel = connection.channel()
    events = channel.queue_declare("", exclusive=True).method.queue
    channel.queue_bind(events, "vcqueue.events", f"{substrate}.*")
    for command in commands:
        channel.basic_publish("", f"vcqueue.{substrate}.commands", command)
    print("sent", file=sys.stderr, flush=True)

    seen = set()
    for _, _, body in channel.consume(events, auto_ack=True):
        if body not in seen:
            seen.add(body)
            print(body.decode(), flush=True)
        if len(seen) == len(commands):
            break
