"""Messages, services and timers are all served, with rclpy's wait sets or, should those change, without."""

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile
from std_msgs.msg import Int32
from std_srvs.srv import Trigger
from support.rig import eventually

from pm_reliability.ros import intake


@pytest.fixture
def node(domain):
    rclpy.init(args=[], domain_id=domain)
    node = rclpy.create_node("taker")
    yield node
    node.destroy_node()
    rclpy.shutdown()


@pytest.mark.parametrize("is_direct", [True, False])
def test_a_flood_loses_nothing_and_starves_nothing(rig, node, monkeypatch, is_direct):
    if not is_direct:
        monkeypatch.setattr(intake, "_BINDINGS", "rclpy.moved_elsewhere")
    taker, executor, done = intake.Intake(node), SingleThreadedExecutor(), []
    assert taker.is_direct == is_direct
    executor.add_node(node)
    for topic in ("/flood", "/news"):
        taker.subscribe(Int32, topic, lambda message, _: done.append(message.data), QoSProfile(depth=500))
    node.create_service(Trigger, "/ask", lambda _, response: done.append("service") or response)
    flood, news = rig.publisher("/flood", Int32), rig.publisher("/news", Int32)
    client = rig.node.create_client(Trigger, "/ask")
    for publisher in (flood, news):
        eventually(publisher.get_subscription_count)
    eventually(client.service_is_ready)

    for number in range(200):
        flood.publish(Int32(data=number))
    news.publish(Int32(data=-1))
    answer = client.call_async(Trigger.Request())
    node.create_timer(0.001, lambda: done.append("timer"))

    def is_served():
        for _ in range(10):
            taker.spin_once(executor, 0.01)
        return 199 in done and answer.done()

    eventually(is_served)
    executor.shutdown()
    assert [number for number in done if number in range(200)] == list(range(200))
    assert {-1, "service", "timer"} <= set(done[: done.index(199)])
