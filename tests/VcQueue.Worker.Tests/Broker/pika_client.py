"""Sends the lines of standard input to a substrate, and prints its events without their repeats.

Usage: pika_client.py URL SUBSTRATE
"""
import sys

import pika

url, substrate = sys.argv[1:]
with pika.BlockingConnection(pika.URLParameters(url)) as connection:
    channel = connection.channel()
    events = channel.queue_declare("", exclusive=True).method.queue
    channel.queue_bind(events, "vcqueue.events", f"{substrate}.*")
    sent = 0
    for command in sys.stdin:
        channel.basic_publish("", f"vcqueue.{substrate}.commands", command.strip())
        sent += 1

    seen = set()
    for _, _, body in channel.consume(events, auto_ack=True):
        if body not in seen:
            seen.add(body)
            print(body.decode(), flush=True)
        if len(seen) == sent:
            break
