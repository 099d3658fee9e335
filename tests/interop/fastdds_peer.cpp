// A ROS 2 peer on Fast DDS and Fast CDR, which shares no code with the node. It uses loopback alone, in ROS_DOMAIN_ID.
//
//   fastdds-peer find             waits until the node is there
//   fastdds-peer relay            sends the samples on standard input, and prints the node's answers
//   fastdds-peer pace HZ SECONDS  sends IMU samples at a steady rate, and prints the losses and round trips
//   fastdds-peer ping HZ SECONDS  does the same, but does not read imu/attitude
//   fastdds-peer flood SECONDS    sends field readings as fast as it can
//   fastdds-peer stall SECONDS    subscribes reliably to the node's outputs, and stops itself for a while

#include <fastcdr/Cdr.h>
#include <fastcdr/config.h>
#include <unistd.h>

#if __has_include(<fastdds/utils/IPLocator.hpp>)
#define FAST_DDS_3
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.hpp>
#include <fastdds/utils/IPLocator.hpp>
namespace rtps = eprosima::fastdds::rtps;
#else
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastrtps/utils/IPLocator.h>
namespace rtps = eprosima::fastrtps::rtps;
#endif

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstring>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <iostream>
#include <list>
#include <map>
#include <thread>

namespace fast = eprosima::fastdds::dds;
using eprosima::fastcdr::Cdr;
using eprosima::fastcdr::FastBuffer;
using Bytes = std::vector<char>;
using Clock = std::chrono::steady_clock;
using Vector = std::array<double, 3>;
using Quaternion = std::array<double, 4>;
using Matrix = std::array<double, 9>;
using namespace std::chrono_literals;

constexpr auto kImu = "sensor_msgs::msg::dds_::Imu_";
constexpr auto kField = "sensor_msgs::msg::dds_::MagneticField_";
constexpr auto kEstimate = "mf_msgs::msg::dds_::AttitudeEstimate_";
constexpr int64_t kNsPerSecond = 1'000'000'000;

#if FASTCDR_VERSION_MAJOR >= 2
constexpr auto kPlainCdr = eprosima::fastcdr::CdrVersion::XCDRv1;
size_t length_of(const Cdr& cdr) { return cdr.get_serialized_data_length(); }
#else
constexpr auto kPlainCdr = Cdr::DDS_CDR;
size_t length_of(const Cdr& cdr) { return cdr.getSerializedDataLength(); }
#endif

template <typename... Fields>
Bytes encode(int64_t stamp_ns, const Fields&... fields) {
  Bytes bytes(1024);
  FastBuffer buffer(bytes.data(), bytes.size());
  Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, kPlainCdr);
  cdr.serialize_encapsulation();
  cdr << int32_t(stamp_ns / kNsPerSecond) << uint32_t(stamp_ns % kNsPerSecond) << std::string("imu_link");
  (void)(cdr << ... << fields);
  bytes.resize(length_of(cdr));
  return bytes;
}

Bytes encode_imu(int64_t stamp_ns, const Vector& rate, const Vector& force) {
  return encode(stamp_ns, Quaternion{0, 0, 0, 1}, Matrix{-1}, rate, Matrix{}, force, Matrix{});
}

int64_t decode_header(Cdr& cdr) {
  int32_t sec;
  uint32_t nanosec;
  std::string frame;
  cdr >> sec >> nanosec >> frame;
  return sec * kNsPerSecond + nanosec;
}

int64_t wall_clock_ns() { return std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count(); }

// A type whose samples are their own serialized bytes.
#ifdef FAST_DDS_3
const auto kOk = fast::RETCODE_OK;
struct RawType : fast::TopicDataType {
  explicit RawType(const char* name) {
    set_name(name);
    max_serialized_type_size = 4096;
  }
  bool serialize(const void* data, rtps::SerializedPayload_t& payload, fast::DataRepresentationId_t) override {
    const Bytes& bytes = *static_cast<const Bytes*>(data);
    std::memcpy(payload.data, bytes.data(), payload.length = bytes.size());
    return true;
  }
  bool deserialize(rtps::SerializedPayload_t& payload, void* data) override {
    static_cast<Bytes*>(data)->assign(payload.data, payload.data + payload.length);
    return true;
  }
  uint32_t calculate_serialized_size(const void* data, fast::DataRepresentationId_t) override {
    return static_cast<const Bytes*>(data)->size();
  }
  void* create_data() override { return new Bytes; }
  void delete_data(void* data) override { delete static_cast<Bytes*>(data); }
  bool compute_key(rtps::SerializedPayload_t&, rtps::InstanceHandle_t&, bool) override { return false; }
  bool compute_key(const void*, rtps::InstanceHandle_t&, bool) override { return false; }
};
#else
const auto kOk = ReturnCode_t::RETCODE_OK;
struct RawType : fast::TopicDataType {
  explicit RawType(const char* name) {
    setName(name);
    m_typeSize = 4096;
    auto_fill_type_information(false);
    auto_fill_type_object(false);
  }
  bool serialize(void* data, rtps::SerializedPayload_t* payload) override {
    const Bytes& bytes = *static_cast<Bytes*>(data);
    std::memcpy(payload->data, bytes.data(), payload->length = bytes.size());
    return true;
  }
  bool deserialize(rtps::SerializedPayload_t* payload, void* data) override {
    static_cast<Bytes*>(data)->assign(payload->data, payload->data + payload->length);
    return true;
  }
  std::function<uint32_t()> getSerializedSizeProvider(void* data) override {
    return [data] { return static_cast<Bytes*>(data)->size(); };
  }
  void* createData() override { return new Bytes; }
  void deleteData(void* data) override { delete static_cast<Bytes*>(data); }
  bool getKey(void*, rtps::InstanceHandle_t*, bool) override { return false; }
};
#endif

class Peer {
 public:
  Peer() {
    auto udp = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
    udp->interfaceWhiteList = {"127.0.0.1"};
    udp->maxInitialPeersRange = 16;
    udp->receiveBufferSize = 1 << 20;
    rtps::Locator_t loopback;
    rtps::IPLocator::setIPv4(loopback, "127.0.0.1");
    fast::DomainParticipantQos qos;
    qos.transport().use_builtin_transports = false;
    qos.transport().user_transports = {udp};
    qos.wire_protocol().builtin.metatrafficUnicastLocatorList.push_back(loopback);  // Which turns multicast off.
    qos.wire_protocol().builtin.initialPeersList.push_back(loopback);
    const char* domain = std::getenv("ROS_DOMAIN_ID");
    participant_ = fast::DomainParticipantFactory::get_instance()->create_participant(domain ? std::atoi(domain) : 0, qos);
  }

  ~Peer() {
    participant_->delete_contained_entities();
    fast::DomainParticipantFactory::get_instance()->delete_participant(participant_);
  }

  fast::DataWriter* advertise(const char* name, const char* type, fast::ReliabilityQosPolicyKind reliability) {
    fast::DataWriterQos qos;
    qos.reliability().kind = reliability;
    qos.durability().kind = fast::VOLATILE_DURABILITY_QOS;
    return participant_->create_publisher(fast::PUBLISHER_QOS_DEFAULT)->create_datawriter(topic(name, type), qos);
  }

  // Handlers run one at a time, under the lock that wait_until holds.
  void subscribe(const char* name, const char* type, std::function<void(Cdr&)> handler) {
    fast::DataReaderQos qos;
    qos.reliability().kind = fast::RELIABLE_RELIABILITY_QOS;
    qos.history().depth = 1000;
    qos.resource_limits().max_samples_per_instance = 1000;
    qos.endpoint().history_memory_policy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
    listeners_.emplace_back(*this, handler);
    participant_->create_subscriber(fast::SUBSCRIBER_QOS_DEFAULT)->create_datareader(topic(name, type), qos, &listeners_.back());
  }

  bool wait_until(Clock::duration timeout, const std::function<bool()>& done) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, timeout, done);
  }

  // Only the node can tell when it has discovered this peer. It has once its diagnostics reach the endpoint made last.
  void wait_for_node() {
    subscribe("rt/diagnostics", "diagnostic_msgs::msg::dds_::DiagnosticArray_", [this](Cdr&) { diagnostics_++; });
    if (!wait_until(60s, [this] { return diagnostics_ >= 2; })) throw std::runtime_error("no node was found");
  }

 private:
  struct Listener : fast::DataReaderListener {
    Listener(Peer& peer, std::function<void(Cdr&)> handler) : peer(peer), handler(handler) {}
    void on_data_available(fast::DataReader* reader) override {
      Bytes bytes;
      fast::SampleInfo info;
      while (reader->take_next_sample(&bytes, &info) == kOk) {
        if (!info.valid_data) continue;
        FastBuffer buffer(bytes.data(), bytes.size());
        Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, kPlainCdr);
        cdr.read_encapsulation();
        std::lock_guard lock(peer.mutex_);
        handler(cdr);
        peer.changed_.notify_all();
      }
    }
    Peer& peer;
    std::function<void(Cdr&)> handler;
  };

  fast::Topic* topic(const char* name, const char* type) {
    fast::TypeSupport(new RawType(type)).register_type(participant_);
    return participant_->create_topic(name, type, fast::TOPIC_QOS_DEFAULT);
  }

  fast::DomainParticipant* participant_;
  std::list<Listener> listeners_;
  std::mutex mutex_;
  std::condition_variable changed_;
  int diagnostics_ = 0;
};

void send(fast::DataWriter* writer, Bytes bytes) { writer->write(&bytes); }

template <typename Numbers>
void print(const char* label, int64_t stamp_ns, const Numbers& numbers) {
  std::cout << label << ' ' << stamp_ns;
  for (double number : numbers) std::cout << ' ' << number;
  std::cout << std::endl;
}

// Lines are "imu STAMP RATE FORCE", "mag STAMP FIELD", or "cut STAMP" for an IMU message that ends after its header.
void relay() {
  constexpr int kMostUnanswered = 20;  // Enough for topics to race each other, and too few to overflow a queue.
  int sent = 0, orientations = 0, estimates = 0;
  std::atomic<int64_t> first_stamp_ns = INT64_MAX;  // Earlier answers were for another peer, which never acknowledged them.
  Peer peer;
  std::cout.precision(17);
  auto imu = peer.advertise("rt/imu/data_raw", kImu, fast::BEST_EFFORT_RELIABILITY_QOS);
  auto mag = peer.advertise("rt/imu/mag", kField, fast::RELIABLE_RELIABILITY_QOS);
  peer.subscribe("rt/imu/data", kImu, [&](Cdr& cdr) {
    int64_t stamp_ns = decode_header(cdr);
    if (stamp_ns < first_stamp_ns) return;
    Quaternion orientation;
    cdr >> orientation;
    print("data", stamp_ns, orientation);
    orientations++;
  });
  peer.subscribe("rt/imu/attitude", kEstimate, [&](Cdr& cdr) {
    int64_t stamp_ns = decode_header(cdr);
    if (stamp_ns < first_stamp_ns) return;
    std::string child_frame;
    Quaternion mean;
    Matrix f;
    cdr >> child_frame >> mean >> f;
    print("attitude", stamp_ns, f);
    estimates++;
  });
  peer.wait_for_node();

  auto await_answers = [&](int count) {
    if (!peer.wait_until(30s, [&] { return std::min(orientations, estimates) >= count; })) throw std::runtime_error("the node stopped answering");
  };
  std::string kind;
  int64_t stamp_ns;
  for (Vector a, b; std::cin >> kind >> stamp_ns;) {
    if (kind == "cut") {
      send(imu, encode(stamp_ns));
    } else if (std::cin >> a[0] >> a[1] >> a[2]; kind == "mag") {
      send(mag, encode(stamp_ns, a, Matrix{}));
    } else {
      std::cin >> b[0] >> b[1] >> b[2];
      if (sent == 0) first_stamp_ns = stamp_ns;
      send(imu, encode_imu(stamp_ns, a, b));
      await_answers(++sent - kMostUnanswered);
    }
  }
  await_answers(sent);
}

void pace(int rate_hz, int seconds, bool reads_estimates) {
  const size_t count = size_t(rate_hz) * seconds;
  const int64_t period_ns = kNsPerSecond / rate_hz;
  std::map<int64_t, Clock::time_point> sent_at;
  std::vector<double> trips_us;
  Peer peer;
  auto imu = peer.advertise("rt/imu/data_raw", kImu, fast::BEST_EFFORT_RELIABILITY_QOS);
  auto mag = peer.advertise("rt/imu/mag", kField, fast::BEST_EFFORT_RELIABILITY_QOS);
  peer.subscribe("rt/imu/data", kImu, [&](Cdr& cdr) {
    if (auto sample = sent_at.extract(decode_header(cdr))) trips_us.push_back((Clock::now() - sample.mapped()) / 1.0us);
  });
  if (reads_estimates) peer.subscribe("rt/imu/attitude", kEstimate, [](Cdr&) {});
  peer.wait_for_node();

  const auto start = Clock::now();
  const int64_t start_ns = wall_clock_ns();
  auto noise = [](double size) { return size * (drand48() - 0.5); };
  for (size_t k = 0; k < count; k++) {
    std::this_thread::sleep_until(start + std::chrono::nanoseconds(k * period_ns));
    const int64_t stamp_ns = start_ns + k * period_ns;
    if (k % 10 == 0) send(mag, encode(stamp_ns, Vector{noise(1e-6), 20e-6, -44e-6}, Matrix{}));
    peer.wait_until(0s, [&] { return sent_at.emplace(stamp_ns, Clock::now()).second; });
    send(imu, encode_imu(stamp_ns, {noise(0.01), noise(0.01), noise(0.01)}, {noise(0.1), noise(0.1), 9.81 + noise(0.1)}));
  }

  peer.wait_until(3s, [&] { return sent_at.empty(); });
  peer.wait_until(0s, [&] {
    if (trips_us.empty()) throw std::runtime_error("the node never answered");
    std::sort(trips_us.begin(), trips_us.end());
    auto quantile = [&](double q) { return long(trips_us[size_t(q * (trips_us.size() - 1))]); };
    std::cout << "sent " << count << " lost " << sent_at.size() << " median_us " << quantile(0.5) << " p99_us " << quantile(0.99)
              << " max_us " << quantile(1) << std::endl;
    return true;
  });
}

void flood(int seconds) {
  Peer peer;
  auto mag = peer.advertise("rt/imu/mag", kField, fast::BEST_EFFORT_RELIABILITY_QOS);
  peer.wait_for_node();
  long sent = 0;
  for (const auto end = Clock::now() + std::chrono::seconds(seconds); Clock::now() < end; sent++) {
    send(mag, encode(wall_clock_ns(), Vector{1e-6 * (drand48() - 0.5), 20e-6, -44e-6}, Matrix{}));
  }
  std::cout << "flooded_per_s " << sent / seconds << std::endl;
}

void stall(int seconds) {
  Peer peer;
  peer.subscribe("rt/imu/data", kImu, [](Cdr&) {});
  peer.subscribe("rt/imu/attitude", kEstimate, [](Cdr&) {});
  peer.wait_for_node();
  if (fork() == 0) {
    sleep(seconds);
    kill(getppid(), SIGCONT);
    _exit(0);
  }
  raise(SIGSTOP);
}

int main(int argc, char** argv) try {
  const std::string mode = argc > 1 ? argv[1] : "";
  if (mode == "find") Peer().wait_for_node();
  else if (mode == "relay") relay();
  else if ((mode == "pace" || mode == "ping") && argc == 4) pace(std::stoi(argv[2]), std::stoi(argv[3]), mode == "pace");
  else if (mode == "flood" && argc == 3) flood(std::stoi(argv[2]));
  else if (mode == "stall" && argc == 3) stall(std::stoi(argv[2]));
  else throw std::runtime_error("usage: find | relay | pace HZ SECONDS | ping HZ SECONDS | flood SECONDS | stall SECONDS");
} catch (const std::exception& error) {
  std::cerr << "fastdds-peer: " << error.what() << std::endl;
  return 1;
}
